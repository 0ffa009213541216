from validation.runner import command_for

command_for("validation", "Check bctseg's probabilities, as docs/validation.md describes.")()
