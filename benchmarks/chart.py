"""Draws the ratios of a run."""

import matplotlib.pyplot as plt


def draw(rows, path):
    names = [row.name for row in rows]
    plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": ""})
    figure, axes = plt.subplots(figsize=(7, 1.2 + 0.17 * len(names)), layout="constrained")
    for threads, marker in zip(rows[0].ratios, "osD^v", strict=False):
        label = f"{threads} thread{'s' * (threads > 1)}"
        axes.plot([row.ratios[threads] for row in rows], names, marker, label=label, alpha=0.8)
    axes.plot([row.target for row in rows], names, "k|", markersize=11, label="target")
    axes.axvline(1, color="grey", linewidth=1)
    axes.set(xscale="log", xlabel="times as fast as the peer", ylim=(len(names) - 0.4, -0.6))
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.grid(alpha=0.25)
    axes.legend(loc="upper right")
    figure.savefig(path, metadata={"Date": None} if str(path).endswith(".svg") else None)
