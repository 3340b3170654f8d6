"""Writes dashboards/*.json. Run `python -m deploy.grafana.generate` from the root of the repository."""

from pathlib import Path

from grafana_foundation_sdk.cog.encoder import JSONEncoder

from deploy.grafana.daemon import daemon_dashboard
from deploy.grafana.fleet import fleet_dashboard
from deploy.grafana.item import item_dashboard

FOLDER = Path(__file__).parent / "dashboards"


def dashboard_files() -> dict[Path, str]:
    encoder = JSONEncoder(sort_keys=True, indent=1)
    boards = [make().build() for make in (fleet_dashboard, item_dashboard, daemon_dashboard)]
    for board in boards:
        for control in (*(board.links or ()), *((board.annotations and board.annotations.list_val) or ())):
            control.placement = None  # type: ignore[assignment]  # the SDK's default hides it in a menu
    return {FOLDER / f"{board.uid}.json": encoder.encode(board) + "\n" for board in boards}


if __name__ == "__main__":
    for path, text in dashboard_files().items():
        path.write_text(text)
