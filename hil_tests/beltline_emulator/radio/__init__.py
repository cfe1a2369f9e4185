"""The BlueNRG-MS: its SPI transport, its commands, its link, and a bridge to bumble."""
