from validation.runner import command_for

command_for("benchmarks", "Time bctseg, as docs/performance.md describes. Run nothing beside it.")()
