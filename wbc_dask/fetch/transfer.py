"""What every download needs: requests that are tried again, and a folder whose files are whole and of one release."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeVar

import requests

from wbc_dask.errors import WbcError
from wbc_dask.sources.files.opening import UNFINISHED
from wbc_dask.sources.layouts.replies import BrokenReply, ErrorReply
from wbc_dask.store.folder import claimed, replacing, writing
from wbc_dask.words.progress import notify, progress

TIMEOUT = 30.0  # seconds of silence
PAUSES = (1.0, 2.0, 4.0, 8.0)  # before each further try
LONGEST_PAUSE = 60.0  # that a server may ask for
# With every 5xx. The World Bank answers a sound request with 400 now and then, and Eurostat defers one with 413.
PASSING_STATUS = (400, 408, 413, 425, 429)
PASSING_ERRORS = ("unavailable", "asynchronous")


class Released(Protocol):
    """A reply that says when its database last changed."""

    @property
    def updated(self) -> str: ...


Reply = TypeVar("Reply", bound=Released)
Series = TypeVar("Series")


class Lacking(Exception):
    """A sound reply that does not hold what was asked for."""


class _Revised(Exception):
    """Two of the folder's files are of different releases."""


@dataclass(frozen=True)
class Publisher:
    """Whom to ask, and what to do instead if that fails."""

    api_url: str
    remedy: str


class Download:
    """The files of one download. Each is fetched only if the folder has no sound copy of it."""

    def __init__(self, folder: Path, publisher: Publisher, session: requests.Session) -> None:
        self.folder, self.publisher, self.session = folder, publisher, session
        self.downloaded: set[Path] = set()
        self.releases: dict[Path, str] = {}
        self.revised = False  # once it is, no saved file is trusted

    def part(self, name: str, address: str, parse: Callable[[str], Reply]) -> Reply:
        """One file's reply. ``parse`` raises for a text that is not the whole of what was asked for."""
        file = self.folder / name
        reply = None if self.revised else _saved(file, parse)
        if reply is None:
            self._mark()
            text, reply = self._ask(address, parse)
            with replacing(file) as draft:
                draft.write_text(text, encoding="utf-8")
            self.downloaded.add(file)
            self._mark()
        self.releases[file] = reply.updated
        if len(set(self.releases.values())) > 1:
            self.start_again()
        return reply

    def start_again(self) -> None:
        """Go back to the first file, because those read so far are not of one release."""
        self._mark()
        self.releases.clear()
        self.revised = True
        raise _Revised

    def _mark(self) -> None:
        """Note that the folder holds a part of a download, so that no run takes it for the whole."""
        if self.releases or self.downloaded:
            with writing(self.folder):
                (self.folder / UNFINISHED).touch()

    def _ask(self, address: str, parse: Callable[[str], Reply]) -> tuple[str, Reply]:
        """A status of 200 proves nothing, so the further tries cover the content too."""
        for pause in (*PAUSES, None):
            asked = ""
            try:
                response = self.session.get(address, timeout=TIMEOUT)
                asked = response.headers.get("Retry-After", "")
                text = response.content.decode("utf-8-sig", "replace")
                return text, self._judge(address, response.status_code, text, parse)
            except BrokenReply as error:
                cause = str(error)
            except requests.RequestException as error:
                cause = self._network_fault(error)
            if pause is not None:
                pause = max(pause, min(float(asked), LONGEST_PAUSE)) if asked.isdecimal() else pause
                notify([f"{address}: {cause}. Trying again in {pause:g} s."])
                time.sleep(pause)
        raise WbcError(
            f"{address}: {cause}, after {len(PAUSES) + 1} tries. Check the network and give the same command again, "
            f"which keeps what it has. Or {self.publisher.remedy}."
        )

    def _judge(self, address: str, status: int, text: str, parse: Callable[[str], Reply]) -> Reply:
        """The reply, ``BrokenReply`` for a fault that may pass, or a refusal for one that will not."""
        passing = status >= 500 or status in PASSING_STATUS
        cause = f"status {status}"
        try:
            reply = parse(text)
            if status == 200:
                return reply
        except BrokenReply:
            if status == 200:
                raise
        except Lacking as error:
            cause, passing = str(error), True
        except ErrorReply as error:
            cause += f" and an error ({error})"
            passing |= any(word in str(error).lower() for word in PASSING_ERRORS)
        if passing:
            raise BrokenReply(cause)
        raise WbcError(
            f"{address}: the API answered with {cause}. Give the same command again later, check --api-url, or "
            f"{self.publisher.remedy}."
        )

    def _network_fault(self, error: requests.RequestException) -> str:
        kinds = requests.exceptions
        if isinstance(error, kinds.InvalidURL | kinds.MissingSchema | kinds.InvalidSchema):
            raise WbcError(f"--api-url: it is not a web address. Give one like {self.publisher.api_url}.") from None
        if isinstance(error, requests.Timeout):
            return f"no answer in {TIMEOUT:g} s"
        if isinstance(error, kinds.SSLError):
            return "the server's certificate was not accepted"
        return "no connection" if isinstance(error, requests.ConnectionError) else "the reply broke off"


def fetch_all(
    folder: Path, publisher: Publisher, series: Sequence[Series], fetch: Callable[[Download, Series], None]
) -> int:
    """Fetch every series or fail, and give the number of files downloaded."""
    with _download(folder, publisher) as download:
        for _ in range(3):  # old files, and then one revision under way
            with suppress(_Revised), progress("Downloading", len(series)) as advance:
                for one in series:
                    fetch(download, one)
                    advance()
                return len(download.downloaded)
            notify(["The database has changed since some files were downloaded, so they are downloaded again."])
        raise WbcError(f"{folder}: the database keeps changing. Give the same command again later.")


def _saved(file: Path, parse: Callable[[str], Reply]) -> Reply | None:
    try:
        return parse(file.read_text(encoding="utf-8"))
    except (OSError, UnicodeError, BrokenReply, ErrorReply, Lacking):
        return None


@contextmanager
def _download(folder: Path, publisher: Publisher) -> Iterator[Download]:
    with claimed(folder), requests.Session() as session:
        yield Download(folder, publisher, session)
        with writing(folder):
            (folder / UNFINISHED).unlink(missing_ok=True)
