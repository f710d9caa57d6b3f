"""The method `search`: annealing, tabu search and a population, with a neighbourhood for each floor."""
