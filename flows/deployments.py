"""The Prefect deployment behind a schedule. Several lakes can share a server, and each gets its own deployment."""

import hashlib
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from prefect import get_client
from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.actions import DeploymentUpdate, VariableCreate
from prefect.client.schemas.filters import FlowRunFilter
from prefect.client.schemas.responses import DeploymentResponse
from prefect.exceptions import ObjectAlreadyExists, ObjectNotFound

from solarmet.flows.orphans import UNFINISHED, mark_as_crashed
from solarmet.lake.files import write_atomically
from solarmet.lake.runs import lock_for


def claim_name(study_name: str, lake: Path) -> str:
    """The deployment's name. It is the study's name, followed by the lake's id if another lake has taken that."""
    lake_id = _lake_id(lake)
    # A new deployment overwrites one of the same name. A new variable does not, so a variable holds the claim.
    claim = f"solarmet-deployment-{_short_hash(study_name)}"
    with get_client(sync_client=True) as client:
        existing = _read_deployment(client, study_name)  # Version 0.1.0 made deployments without a claim.
        if existing is None or existing.parameters.get("lake") == str(lake):
            with suppress(ObjectAlreadyExists):
                client.create_variable(VariableCreate(name=claim, value=lake_id, tags=[study_name]))
        owner = client.read_variable_by_name(claim)
    return study_name if owner and owner.value == lake_id else f"{study_name}-{lake_id}"


def retire(name: str) -> None:
    """Pause a deployment that has no runner, and close its runs. This is also done at the start, in case of a kill."""
    with get_client(sync_client=True) as client:
        deployment = _read_deployment(client, name)
        if deployment is None:
            return
        unfinished = FlowRunFilter.model_validate({"deployment_id": {"any_": [deployment.id]}, "state": UNFINISHED})
        for flow_run in client.read_flow_runs(flow_run_filter=unfinished):
            if flow_run.parameters.get("lake") == deployment.parameters.get("lake"):
                mark_as_crashed(flow_run.id)
        # Version 0.1.0 gave it a concurrency limit, whose one slot may still be taken.
        client.update_deployment(deployment.id, DeploymentUpdate(concurrency_limit=None))
        client.pause_deployment(deployment.id)


def _read_deployment(client: SyncPrefectClient, name: str) -> DeploymentResponse | None:
    try:
        return client.read_deployment_by_name(f"solarmet-run/{name}")
    except ObjectNotFound:
        return None


def _lake_id(lake: Path) -> str:
    """The random part tells apart lakes at the same path on two machines, and the path tells a lake from its copy."""
    path = lake / "runs" / "lake-id"
    with lock_for(lake, "lake-id"):
        if not path.exists():
            write_atomically(path, uuid4().hex.encode())
    return _short_hash(f"{path.read_text(encoding='utf-8')} {lake}")


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]
