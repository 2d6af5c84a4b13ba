"""`python -m geo_siterisk`, the same as `geo-siterisk`."""

from geo_siterisk.cli import main

if __name__ == "__main__":
    main()
