"""The problem as Pyomo models: the combined MINLP, and the VC and HAC MILPs."""
