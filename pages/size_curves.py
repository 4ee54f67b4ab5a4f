from stylesize.reports.csv_file import csv_bytes
from stylesize.reports.estimate.charts import size_curves
from stylesize.reports.estimate.findings import curve_finding, full_run_remark
from stylesize.reports.estimate.tables import curve_table
from stylesize.ui import needs
from stylesize.ui.estimate import curve_details
from stylesize.ui.shell import inputs, show

fit = needs.estimate()
show.finding(curve_finding(fit))
if len(fit.market.sizes) > 1:
    show.checklist(fit.notes_about("curve"))
    show.chart(size_curves(fit), "curves")
    if remark := full_run_remark(fit):
        show.quiet(remark)
    shown = curve_table(fit) if fit.uncensored else curve_table(fit).drop(columns="Demand %")
    show.table(shown, row_height=28, height="content")
    inputs.download("Size curves", "size-curves.csv", lambda: csv_bytes(curve_table(fit)))
show.folds(
    {
        "Style curves": curve_details.style_curves,
        "Where demand went": curve_details.flows,
        "Lost sales": curve_details.lost_sales,
        "Store curves": curve_details.store_curves,
        "Seasonality": curve_details.season,
    },
    "demand",
    fit,
)
