from sniffer.cli.app import main

main()
