"""Telling a file that does not exist from a service that is down or has moved its folders. Both send HTTP 404.

An absence needs a witness: a file of the same kind that the service did send in the same run. If the run has requested
nothing else, one file that is known to exist is requested for that purpose.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

from solarmet.ingest.fetch.replies import Reply
from solarmet.sources.archive import Request

_NO_WITNESS = "and it sent no file that is known to exist either. It may be down, or may have moved its files"


def judge_absences(
    absent: Sequence[Reply],
    own_files: Sequence[Request],
    other_files: Sequence[Request],
    received: Sequence[Request],
    is_served: Callable[[Request], bool],
) -> list[Reply]:
    """Give each of a station's absences its witness, or turn it into a failure.

    Args:
        absent: the replies that found no file.
        own_files: requests for the files that the lake has already downloaded for this station.
        other_files: requests for the archive's other files that are known to exist.
        received: requests for which the archive has sent a file in this run, for any station.
        is_served: makes a request, and says whether a good file came.
    """
    absent_urls, received_urls = {reply.request.url for reply in absent}, {request.url for request in received}

    def first_served(candidates: Sequence[Request]) -> str | None:
        """A file that has already arrived costs nothing. A second try allows for a file that was withdrawn."""
        arrived = [request for request in candidates if request.url in received_urls]
        to_try = [request for request in candidates if request.url not in absent_urls][:2]
        return next((request.url for request in arrived or filter(is_served, to_try)), None)

    judged = []
    known = [request for request in (*received, *own_files, *other_files) if request.table.by_station]
    for table in dict.fromkeys(reply.request.table for reply in absent):
        own = [request for request in own_files if request.table is table]
        # If the station's own files have gone, its folder has moved, however well other stations are served.
        witness = first_served(own or [request for request in known if request.table is table])
        # A service, or a partial mirror, may never have had this kind of file. That is no failure, but never final.
        is_believed = witness or (not own and first_served([each for each in known if each.table is not table]))
        for reply in (reply for reply in absent if reply.request.table is table):
            failure = replace(reply, status="failed", cause=f"the service answered {reply.cause}, {_NO_WITNESS}")
            judged.append(replace(reply, witness=witness) if is_believed else failure)
    return judged
