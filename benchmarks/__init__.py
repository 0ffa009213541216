"""Speed and memory of whole processes, beside other tools."""
