"""Death rates by the doses held, through the campaigns and into follow-up."""

from matplotlib.figure import Figure

from kcor.report.plots.style import EFFECT, GUIDE
from scripts.dispute.campaigns import EVERYONE
from scripts.figures.canvas import grid_of, paper_figure
from scripts.figures.timeline import calendar_axis, years
from scripts.job import Job
from scripts.registry_design import design_of
from scripts.stories.featured import found

# Earlier weeks are no baseline: the Czech file's deaths of spring and summer 2020 look incomplete.
WEEKS_BEFORE, WEEKS_AFTER = 8, 44
SMOOTHING_WEEKS = 3
COLOURS = ("C1", "0.72", "C2", "C0", "C4", "C5")


@paper_figure
def rates(job: Job) -> Figure:
    rows, campaigns = found(job, "rollout", "rollout"), job.table("campaigns")
    design, doses = design_of(job), [str(campaigns.left.iloc[0]), *campaigns.dose.astype(str)]
    rows = rows[rows.t.between(campaigns.start.min() - WEEKS_BEFORE, WEEKS_AFTER)]
    weekly = rows.pivot(index="day", columns="dose", values="rate")
    smooth = (
        weekly.rolling(SMOOTHING_WEEKS, center=True, min_periods=2).mean().where(weekly.notna())
    )
    times = years(weekly.index.to_series())
    figure, ((bars,), (axes,)) = grid_of(2, 1, 3.2, sharex=True, height_ratios=[len(doses), 18])
    for index, dose in enumerate(doses):
        colour = COLOURS[index % len(COLOURS)]
        label = "No dose" if dose == "0" else f"Dose {dose}"
        axes.plot(times, smooth[dose], color=colour, lw=0.7 if index == 1 else 1.4, label=label)
    axes.plot(times, smooth[EVERYONE], color="black", lw=2, label="Everyone")
    starts, ends = years(campaigns.start_day), years(campaigns.end_day)
    bars.barh(range(len(starts)), ends - starts, 0.9, starts, color=EFFECT)
    for index, dose in enumerate(campaigns.dose):
        middle = (starts[index] + ends[index]) / 2
        bars.text(middle, index, f"Dose {dose}", ha="center", va="center_baseline")
    bars.invert_yaxis()
    bars.set_axis_off()
    bars.text(-0.01, 0.5, "Campaigns", ha="right", va="center", transform=bars.transAxes)
    for enrolled in years(rows.day[rows.t == 0])[:1]:
        axes.axvline(enrolled, color=GUIDE, lw=0.8, ls=":")
        axes.text(enrolled, 0.03, " Cohorts fixed from here", transform=axes.get_xaxis_transform())
    calendar_axis(axes, 0.5)
    deaths = f"Deaths other than {design.cause_name}" if design.has_cause else "Deaths"
    top = (
        smooth[[one for one in (*doses, EVERYONE) if one != doses[1] or len(doses) < 3]].max().max()
    )
    axes.set(ylim=(0, 1.15 * top), ylabel=f"{deaths},\na week per 100,000")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=6)
    return figure
