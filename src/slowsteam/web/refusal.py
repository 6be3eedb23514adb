"""How the server says no."""

import json

from starlette.responses import Response

BAD_INPUT, FOREIGN, NOT_FOUND, TOO_LARGE, NO_ANSWER = 400, 403, 404, 413, 422
BROKEN, STOPPED, TOO_SLOW, NO_ROOM = 500, 503, 504, 507


class Refused(Exception):
    """``key`` is the place in the scenario, as ``--set`` takes it."""

    def __init__(self, status: int, detail: str, key: str = "") -> None:
        super().__init__(status, detail, key)
        self.status, self.body = status, {"detail": detail, "key": key or None}

    def response(self) -> Response:
        # As ASCII, since a key may hold half a character.
        return Response(json.dumps(self.body), self.status, media_type="application/json")
