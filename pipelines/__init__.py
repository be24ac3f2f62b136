"""The stages that take a catalogue from raw text to the warehouse."""
