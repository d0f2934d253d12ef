"""The process that waits for each scheduled run, and starts it in a process of its own."""

import json
import sys

from solarmet.flows.tether import end_with_parent


def _serve(name: str, cron: str, parameters: dict[str, object]) -> None:
    from prefect.schedules import Cron
    from prefect.types.entrypoint import EntrypointType

    from solarmet.flows.pipeline import run

    # This limit lives in the runner. One on the server would keep its slot taken after a run that was killed.
    run.serve(
        name=name,
        schedule=Cron(cron, timezone="UTC"),
        parameters=parameters,
        limit=1,
        print_starting_message=False,
        entrypoint_type=EntrypointType.MODULE_PATH,
    )


if __name__ == "__main__":
    end_with_parent()
    try:
        _serve(**json.loads(sys.argv[1]))
    except Exception as error:
        sys.exit(f"Prefect's runner failed: {error!r}")
