from stylesize.ui import needs
from stylesize.ui.shell import opening, session
from stylesize.ui.views import store

needs.chain_forecast("A store's page")
store.page(store.view_of(opening.asked_for("store", lambda: store.busiest(session.workspace().history))))
