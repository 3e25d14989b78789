"""A forger who knows the trail's format, and a timestamp authority on loopback."""

import base64
import contextlib
import hashlib
import json
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

from cryptography.hazmat.primitives.serialization import load_pem_private_key

from cutwright.audit.digest import plan_sha256

_SETTINGS = """
[req]
distinguished_name = name
[name]
[root]
basicConstraints = critical, CA:true
keyUsage = critical, keyCertSign
[signer]
keyUsage = critical, digitalSignature
extendedKeyUsage = critical, timeStamping
[tsa]
default_tsa = authority
[authority]
serial = serial
signer_cert = signer.pem
signer_key = signer.key
signer_digest = sha256
default_policy = 1.2.3.4.1
digests = sha256
ess_cert_id_alg = sha256
"""


def lines_of(path):
    return [json.loads(line) for line in path.read_bytes().splitlines()]


def chained(lines):
    """The text of these lines with fresh numbers and hashes, which they are given too."""
    previous, text = "0" * 64, ""
    for seq, line in enumerate(lines, 1):
        line.pop("hash", None)
        line["seq"] = seq
        body = json.dumps(line, separators=(",", ":"))
        previous = line["hash"] = hashlib.sha256((previous + body).encode()).hexdigest()
        text += f'{body[:-1]},"hash":"{previous}"}}\n'
    return text


def forge(path, lines, plan, key=None):
    """Write the lines as the trail of this plan, signed anew if there is a key, and give the plan tied to it."""
    finished = next(line for line in lines if line["event"] == "solve_finished")
    finished["plan_sha256"] = plan_sha256(plan)
    if key:
        signer, signed = load_pem_private_key(key.read_bytes(), None), lines[lines.index(finished) + 1]
        finished["signing"]["public_key"] = signer.public_key().public_bytes_raw().hex()
        chained(lines)
        signature = signer.sign(f"cutwright.trail/1 {finished['hash']}".encode())
        signed.update(signed=finished["hash"], signature=base64.b64encode(signature).decode())
    path.write_text(chained(lines))
    return {**plan, "trail_hash": lines[-1]["hash"]}


class Authority:
    """`openssl ts` behind HTTP. `root` is its root certificate. Set `answer` to have it give (status, body) instead."""

    def __init__(self, folder, name):
        self.folder, self.root, self.answer, self.headers = folder, folder / "root.pem", None, None
        (folder / "openssl.cnf").write_text(_SETTINGS)
        (folder / "serial").write_text("01")
        new = "req -config openssl.cnf -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2"
        self.openssl(f"{new} -subj /CN={name}-root -extensions root -keyout root.key -out root.pem")
        issued = "-CA root.pem -CAkey root.key -extensions signer"
        self.openssl(f"{new} -subj /CN={name} {issued} -keyout signer.key -out signer.pem")

    def openssl(self, words, given=None):
        command = ["openssl", *words.split()]
        return subprocess.run(command, cwd=self.folder, input=given, capture_output=True, check=True).stdout

    def reply(self, query):
        (self.folder / "query").write_bytes(query)
        return self.openssl("ts -reply -config openssl.cnf -queryfile query")

    def stamp(self, text):
        """The reply for this text, as a trail holds it."""
        return base64.b64encode(self.reply(self.openssl("ts -query -sha256 -cert", text.encode()))).decode()

    @contextlib.contextmanager
    def serving(self):
        authority = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                query, authority.headers = self.rfile.read(int(self.headers["Content-Length"])), self.headers
                status, body = authority.answer(query) if authority.answer else (200, authority.reply(query))
                self.send_response(status)
                self.send_header("Location", authority.url)
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *arguments):
                pass

        with HTTPServer(("127.0.0.1", 0), Handler) as server:
            self.url = f"http://127.0.0.1:{server.server_port}/"
            threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
            yield self
            server.shutdown()
