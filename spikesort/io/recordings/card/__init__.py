"""What the payload's board writes on its card: samples, the GPS clock, the flight and markers."""
