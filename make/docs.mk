.PHONY: docs

# Runs the commands that the README, the tutorial and the Python page show, and writes in their output.
docs: build
	.ci/steps/62-docs.sh --update
