"""What knows nothing of plants: errors, limits, the clock, parallel work and the compiler."""
