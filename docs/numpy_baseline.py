#!/usr/bin/env python3
"""Times tailrisk against NumPy and pandas on the same kind of work, in CPU time.

usage: numpy_baseline.py TAILRISK [PRICES]

tailrisk is timed as a whole process, from reading prices to printing CSV. The
baselines are timed on their inner loops alone, on one thread and fewer portfolios.
"""
import os
import resource
import subprocess
import sys
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"
for override in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):  # let OpenBLAS pick its best kernel
    os.environ.pop(override, None)

import numpy as np
import pandas as pd

ASSETS, WINDOW = 10, 250
generator = np.random.default_rng(0)


def numpy_pair(scenarios):
    """Seconds a portfolio-scenario for VaR and ES at three levels, selecting within the tail only."""
    draws = generator.normal(size=(ASSETS, scenarios))
    portfolios = generator.dirichlet([1] * ASSETS, size=200_000_000 // scenarios)
    counts = np.array([scenarios // 20, scenarios // 100, scenarios // 200]) + 1
    began = time.process_time()
    for weights in portfolios:
        loss = weights.dot(draws)
        worst = loss[loss > 1.6 * np.sqrt(weights.dot(weights))]
        places = len(worst) - counts
        worst.partition(places)
        for place in places:
            _ = worst[place], worst[place:].mean()
    return (time.process_time() - began) / (len(portfolios) * scenarios)


def pandas_day(days=2500, portfolios=400):
    """Seconds a portfolio-day for normal and historical VaR at two levels, without any test."""
    rolling = pd.DataFrame(generator.normal(size=(days, portfolios))).rolling(WINDOW)
    began = time.process_time()
    mean, deviation = rolling.mean(), rolling.std()
    for level, z in ((0.95, 1.645), (0.99, 2.326)):
        _ = mean + z * deviation, rolling.quantile(level, interpolation="higher")
    return (time.process_time() - began) / (portfolios * (days - WINDOW))


def tailrisk(arguments, output=subprocess.DEVNULL):
    """Runs a command, and returns its CPU seconds and what it printed."""
    prices = ["--prices", sys.argv[2]] if len(sys.argv) > 2 else []
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run([sys.argv[1], *arguments.split(), *prices, "--format=csv", "--log-level=error"], stdout=output, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done.stdout


def compare(work, theirs, ours):
    print(f"{work:<52} baseline {theirs * 1e9:8.2f} ns   tailrisk {ours * 1e9:7.3f} ns   {theirs / ours:5.1f} times")


if len(sys.argv) < 2:
    sys.exit(__doc__)
for scenarios, portfolios in ((100_000, 50_000), (10_000_000, 2_000), (10_000_000, 20_000)):
    seconds, _ = tailrisk(f"risk --methods mc:samples={scenarios} --random {portfolios} --levels 95,99,99.5")
    compare(f"mc, {scenarios:,} scenarios, {portfolios:,} portfolios", numpy_pair(scenarios), seconds / (scenarios * portfolios))
_, table = tailrisk("backtest --methods parametric --tests kupiec", subprocess.PIPE)
days = int(table.splitlines()[1].split(b",")[3])
seconds, _ = tailrisk("backtest --methods parametric,historical --random 20000")
compare(f"backtest, 20,000 portfolios, {days:,} days", pandas_day(), seconds / (20_000 * days))
