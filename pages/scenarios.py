from stylesize.ui import needs
from stylesize.ui.plan import scenario_comparison, scenario_list
from stylesize.ui.shell import session, show

setup, saved = needs.setup(), session.workspace().scenarios
compared, problems = scenario_comparison.worked_out(saved, setup)
show.finding(scenario_comparison.finding(compared, any_saved=bool(saved)))
scenario_list.save_control()
show.checklist(problems)
scenario_comparison.side_by_side(compared)
if saved:
    show.section("Saved scenarios", "Pinned ones are compared above; with none pinned, the latest are.")
    scenario_list.manage(saved)
