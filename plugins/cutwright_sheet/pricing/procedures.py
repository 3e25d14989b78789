"""The strategies that run one guillotine pricing procedure alone. `guillotine.schedule` knows each by its name."""

SUMMARIES = {
    "two-stage": "Gilmore and Gomory's two knapsacks, and a third if the policy's saw has three stages",
    "guillotine-dp": "Gilmore and Gomory's recursion on Beasley's normal points",
    "depth-first": "Christofides and Whitlock's tree search",
    "wang": "Wang's builds under a waste limit, from Vasko's starting bound",
    "best-first": "Viswanathan and Bagchi's best-first search",
    "area-first": "a knapsack on area, whose choice Wang's builds then test",
}
