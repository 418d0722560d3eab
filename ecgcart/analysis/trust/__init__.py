"""How far each lead and each measurement can be trusted, from the evidence of the recording itself."""
