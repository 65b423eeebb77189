from symharvest.cli.main import main

main()
