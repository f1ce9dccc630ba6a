"""What was really saved: from turns taken with the sequencer, with an interval."""
