"""Draw the README's picture from the committed runs of config/rivals.yaml. `make report` runs this."""

from pathlib import Path

from gtsplab._experiments.plan import Plan
from gtsplab._experiments.records import read_records
from gtsplab._plotting.style import new_figure, save_figure
from gtsplab._reporting.measurements import Measurements, index_records
from gtsplab._reporting.profiles import share_curve
from gtsplab._reporting.scores import Scores

FOLDER = Path("reports/rivals")
LIBRARIES = {"gtsplib": "GTSPLIB", "baf": "BAF", "mom": "MOM"}
SECONDS = (0.01, 10)  # From the step of a rival's clock to the time limit.


def main():
    tables = {table.name: table for table in Plan.from_files(["config/config.yaml", "config/rivals.yaml"]).tables}
    records = index_records(read_records(FOLDER / "records.jsonl.gz"))
    figure, axes = new_figure(len(LIBRARIES), width=3.2, height=3.1)
    for ax, (name, title) in zip(axes, LIBRARIES.items(), strict=True):
        scores = Scores(Measurements(tables[name], records))
        runs = scores.common_runs
        for index, (variant, label) in enumerate(scores.labels.items()):
            share_curve(ax, runs.loc[runs["variant"] == variant, "reached"].to_numpy(), SECONDS, label, index)
        ax.set(title=f"{title}, {len(scores.rows)} instances", xlabel="CPU seconds", xscale="log", xlim=SECONDS)
        ax.set_ylim(0, 102)
        ax.xaxis.set_major_formatter("{x:g}")
        ax.grid(alpha=0.25)
    axes[0].set_ylabel("runs at the best known value (%)")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    save_figure(figure, FOLDER / "headline.png")


if __name__ == "__main__":
    main()
