import asyncio
import contextvars
from concurrent.futures import ThreadPoolExecutor

import cutwright
from cutwright.engine.waiting import AT_ONCE
from support.embedding import threes

JOB = cutwright.Job.from_dict(threes(2))


def run(main):
    """The limit only keeps a deadlock from hanging the tests."""
    return asyncio.run(asyncio.wait_for(main, 120))


def test_callbacks_may_use_the_default_executor_and_solve_in_their_turn():
    engine, inner = cutwright.Engine(), []

    async def publish(plan):
        await asyncio.to_thread(plan.to_json)
        inner.append(await engine.solve_async(JOB))

    async def main():
        asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(1))
        return await asyncio.gather(*(engine.solve_async(JOB, on_plan=publish) for _ in range(AT_ONCE + 2)))

    assert {plan.objective for plan in (*run(main()), *inner)} == {2}
    assert len(inner) >= AT_ONCE + 2


def test_hooks_and_callbacks_see_their_own_tasks_context():
    tenant, seen = contextvars.ContextVar("tenant"), set()

    class Site:
        def accept_pattern(self, pattern):
            return cutwright.Rejection("too many") if pattern.counts["a"] > tenant.get() else None

    async def serve(engine, most):
        tenant.set(most)
        return (
            await engine.solve_async(
                JOB, on_plan=lambda plan: seen.add((most, tenant.get())), overrides={"search.effort": 0.05}
            )
        ).objective

    async def main():
        engine = cutwright.Engine(plugins=[Site()])
        return await asyncio.gather(serve(engine, 1), serve(engine, 2))

    assert (run(main()), seen) == ([6, 3], {(1, 1), (2, 2)})
