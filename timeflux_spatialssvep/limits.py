"""The largest inputs that are accepted."""

MAX_CHANNELS = 1024
MAX_RATE = 65536
MAX_TRIAL_SECONDS = 120
MAX_TARGETS = 256
