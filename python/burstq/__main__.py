from burstq._cli import main

main()
