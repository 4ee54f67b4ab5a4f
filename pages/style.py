from stylesize.ui import needs
from stylesize.ui.shell import opening, session
from stylesize.ui.views import style

needs.chain_forecast("A style's page")
style.page(style.view_of(opening.asked_for("style", lambda: style.best_seller(session.workspace().history))))
