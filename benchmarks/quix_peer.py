"""The peer: a Quix Streams application with a rolling window and a CUSUM for each item, changelog on.

The window is a list of the last 16 cycles, kept by hand in the item's state, which is several times quicker
than the framework's own windows. It prints the seconds from its first message to its last, so neither its
start nor its last checkpoint counts.
"""

import math
import os
import sys
import time
from datetime import datetime

from quixstreams import Application

CYCLES, BASELINE, THRESHOLD = 16, 500 * 3600, 4.0


def follow(event, state):
    now = datetime.fromisoformat(event["time"]).timestamp()
    item = state.get("item") or {"since": now, "up": 0, "cycles": [], "cusum": 0}
    elapsed, item["since"] = now - item["since"], now
    up = elapsed if event["event"] in ("failure", "maintenance_start") else 0
    repair = elapsed if event["event"] == "repair" else 0
    item["up"] += up
    if event["event"] == "failure":
        item["cusum"] = max(0, item["cusum"] + math.log(2) - item["up"] / BASELINE)
    elif event["event"] == "repair":
        item["cycles"] = [*item["cycles"], (item["up"], repair)][-CYCLES:]
        item["kd"] = sum(cycle[1] for cycle in item["cycles"]) / sum(map(sum, item["cycles"]))
        item["up"] = 0
    state.set("item", item)
    return {"up": up, "repair": repair, "alarm": item["cusum"] > THRESHOLD}


def main(broker, topic, total, folder):
    seen, began = 0, None

    def count(_):
        nonlocal seen, began
        seen, began = seen + 1, began or time.perf_counter()
        if seen == int(total):
            print(time.perf_counter() - began, flush=True)
            os._exit(0)

    app = Application(
        broker,
        consumer_group=f"quix-{os.getpid()}",
        auto_offset_reset="earliest",
        state_dir=folder,
        use_changelog_topics=True,
        loglevel="ERROR",
    )
    app.dataframe(app.topic(topic)).apply(follow, stateful=True).update(count)
    app.run()


if __name__ == "__main__":
    main(*sys.argv[1:])
