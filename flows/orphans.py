"""Closing runs whose process has gone. Prefect would otherwise show them as running for ever."""

from uuid import UUID

from prefect import get_client
from prefect.client.schemas.filters import FlowRunFilter, TaskRunFilter
from prefect.states import Crashed

UNFINISHED = {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}
_WHY = "Its process was stopped."


def mark_as_crashed(flow_run_id: UUID | str) -> None:
    """Close the run, and whichever of its subflows and tasks have not ended."""
    with get_client(sync_client=True) as client:
        client.set_flow_run_state(flow_run_id, Crashed(message=_WHY), force=True)
        subflows = FlowRunFilter.model_validate({"parent_flow_run_id": {"any_": [flow_run_id]}, "state": UNFINISHED})
        for subflow in client.read_flow_runs(flow_run_filter=subflows):
            mark_as_crashed(subflow.id)
        tasks = TaskRunFilter.model_validate({"flow_run_id": {"any_": [flow_run_id]}, "state": UNFINISHED})
        for task in client.read_task_runs(task_run_filter=tasks):
            client.set_task_run_state(task.id, Crashed(message=_WHY), force=True)
