"""Other tools, each driving the exported plant with recorded inputs. Each runs in a process of its own."""
