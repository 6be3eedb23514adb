from slowsteam.cli import main

main()
