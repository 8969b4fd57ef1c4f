"""The results of runs and studies, their stored formats, and the guard that every write goes through."""
