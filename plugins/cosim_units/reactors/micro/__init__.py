"""The parts of the microreactors."""
