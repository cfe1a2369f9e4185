"""The STM32L476: one module for each peripheral that is modelled."""
