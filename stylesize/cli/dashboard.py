"""Opening the dashboard."""

from argparse import Namespace

from stylesize.locations import dashboard_folder, data_folder
from stylesize.workspace import WorkspaceStore


def open_dashboard(options: Namespace) -> None:
    from streamlit.web.cli import main  # slow to import, and the other commands never need it

    port = ["--server.port", str(options.port)] if options.port else []
    main(["run", str(dashboard_folder() / "app.py"), *port], prog_name="stylesize")


def list_workspaces(options: Namespace) -> None:
    for each in WorkspaceStore(data_folder()).listing():
        print(
            f"http://localhost:{options.port or 8501}/?w={each.id} "
            f" {each.saved_at:%Y-%m-%d %H:%M}  {each.title}"
        )
