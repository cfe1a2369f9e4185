"""The parts around the microcontroller, modelled at their pins and registers."""
