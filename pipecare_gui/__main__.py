from pipecare_gui.cli import main

raise SystemExit(main())
