"""What all commands share: flags made from settings, a progress bar, and how they end."""
