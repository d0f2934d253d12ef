from solarmet.cli import main

main()
