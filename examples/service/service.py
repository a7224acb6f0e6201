"""A small web service that fits, saves the fit, scores new readings and serves the reports.

    python -m pip install fastapi uvicorn  # beside wearcast
    uvicorn service:app

Then open http://127.0.0.1:8000/docs, where each call has a simulated example. The files go to the
folder that SERVICE_DATA names. There is no login, and no limit on a request's size or time: put
both in front of it before others can reach it.
"""

import math
import os
from pathlib import Path
from typing import Annotated, Any

import fastapi
from fastapi.responses import FileResponse, JSONResponse

import wearcast as wc

DATA = Path(os.environ.get("SERVICE_DATA", "service-data"))
TABLE = {
    "valve": ["A"] * 5 + ["B"] * 5,
    "day": [0, 30, 60, 90, 120] * 2,
    "loss": [0.0, 0.4, 0.7, 1.3, 1.6, 0.0, 0.5, 1.2, 1.5, 2.3],
}
EXAMPLE = {
    "time_unit": "day",
    "data": {"table": TABLE, "asset": "valve", "time": "day", "value": "loss"},
    "threshold": {"level": 5},
}
#: The keys of a prognosis study.
Study = Annotated[dict[str, Any], fastapi.Body(examples=[EXAMPLE])]
#: It becomes the name of a file, so it may hold no dot and no slash.
RunId = Annotated[str, fastapi.Path(pattern=r"^[a-z0-9-]{1,80}$")]

app = fastapi.FastAPI(title="Remaining life", version=wc.__version__)


@app.exception_handler(wc.InputError)
def bad_input(request: fastapi.Request, error: wc.InputError) -> JSONResponse:
    return JSONResponse({"detail": str(error)}, status_code=422)


@app.post("/fits", status_code=201)
def fit(study: Study) -> dict[str, Any]:
    """Fit a model to the readings, and keep it under the `id` of the answer."""
    run = prognosis(study)
    run.process().save(DATA / "fits" / f"{run.id}.h5")
    return answer(run)


@app.post("/fits/{fit_id}/scores", status_code=201)
def score(
    fit_id: RunId, study: Study, within: Annotated[float, fastapi.Query(ge=0)]
) -> dict[str, Any]:
    """Forecast from each asset's whole history with a kept fit, which is not fitted again.

    An asset's `risk` is its probability of failure `within` this time of its last reading. It is
    null, not 0, for an asset that could not be forecast.
    """
    process = wc.load_process(existing(DATA / "fits" / f"{fit_id}.h5"))
    run = prognosis(study | {"degradation": process})
    risks = [None if math.isnan(risk) else risk for risk in run.lifetime().cdf(within).tolist()]
    rows = zip(run.summary["assets"], risks, strict=True)
    return answer(run) | {"assets": [row | {"risk": risk} for row, risk in rows]}


@app.get("/reports/{run_id}")
def report(run_id: RunId) -> FileResponse:
    """The report of a fit or of a score, as one HTML page."""
    return FileResponse(existing(DATA / "runs" / f"{run_id}.html"))


def prognosis(study: dict[str, Any]) -> wc.Run:
    # The study comes from a user, so it may open none of this computer's files.
    return wc.run(study | {"kind": "prognosis"}, DATA / "runs", report=True, files=False)


def answer(run: wc.Run) -> dict[str, Any]:
    summary = {key: value for key, value in run.summary.items() if key != "run"}  # a local path
    return {"id": run.id, "report": f"/reports/{run.id}", **summary}


def existing(path: Path) -> Path:
    if not path.is_file():
        raise fastapi.HTTPException(404, "There is nothing with this id.")
    return path
