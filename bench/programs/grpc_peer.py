"""Runs a gRPC server in a child, and calls that and the other robot's five times a second."""

import itertools
import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import grpc

if sys.argv[1:] == ["serve"]:
    echo = grpc.unary_unary_rpc_method_handler(lambda request, context: request)
    server = grpc.server(
        ThreadPoolExecutor(2), [grpc.method_handlers_generic_handler("Robot", {"Echo": echo})]
    )
    server.add_insecure_port("0.0.0.0:50051")
    server.start()
    server.wait_for_termination()

subprocess.Popen([sys.executable, __file__, "serve"])
hosts = "127.0.0.1", f"agent-{3 - int(os.environ['COVEY_ID'])}"
calls = {host: grpc.insecure_channel(f"{host}:50051").unary_unary("/Robot/Echo") for host in hosts}
for count in itertools.count():
    for host, call in calls.items():
        try:
            print(host, "answered", call(str(count).encode(), timeout=1).decode())
        except grpc.RpcError as error:
            print(host, "failed with", error.code().name)
    time.sleep(0.2)
