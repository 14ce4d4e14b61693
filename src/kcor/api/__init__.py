"""The one path from inputs to results and files. The command takes it too."""
