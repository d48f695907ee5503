"""FDSM without sampling. The mathematics is in the manual, under Methods."""
