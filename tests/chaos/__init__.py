"""Real processes under load: killed and stopped at random (`make chaos`), or left to run for long (`make soak`)."""
