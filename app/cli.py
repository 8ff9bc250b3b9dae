"""The `millwright` command."""

import argparse


def main() -> None:
    import uvicorn

    from app.main import create_app
    from app.settings import Settings

    parser = argparse.ArgumentParser(prog="millwright")
    serve = parser.add_subparsers(required=True).add_parser("serve")
    serve.add_argument("--host", default="127.0.0.1")
    serve.add_argument("--port", type=int, default=8000)
    serve.add_argument("--no-worker", action="store_true")
    options = parser.parse_args()
    app = create_app(Settings(), run_worker=not options.no_worker)
    uvicorn.run(app, host=options.host, port=options.port)
