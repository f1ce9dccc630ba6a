from coldshift.cli.main import main

main()
