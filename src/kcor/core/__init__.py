"""What every other package uses: settings, time steps, columns, errors and files."""
