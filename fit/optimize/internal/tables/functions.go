package main

import "math"

// row is a test function, less its minimum, with the means that the paper prints for it.
type row struct {
	name                  string
	error                 func(x []float64) float64
	low, high             float64
	cmaes, swarm, quantum outcome
}

var table1 = []row{
	{"Alpine", alpine, -10, 10, outcome{3.954e-12, 746}, outcome{5.543e-9, 5e5}, outcome{8.356e-16, 99363}},
	{"Griewank", griewank, -100, 100, outcome{282.1, 174}, outcome{4.192e-4, 5e5}, outcome{6.577e-3, 201362}},
	{"Goldstein-Price", goldsteinPrice, -2, 2, outcome{4.59, 614}, outcome{1.698, 5e5}, outcome{1.130, 250000}},
	{"Bohachevsky 1", bohachevsky, -100, 100, outcome{3.301e-2, 673}, outcome{1.626e-10, 5e5}, outcome{4.707e-16, 39642}},
	{"Booth", booth, -20, 20, outcome{4.826e-17, 606}, outcome{5.985e-14, 5e5}, outcome{5.695e-16, 33696}},
	{"Chichinadze", chichinadze, -30, 30, outcome{9.53, 698}, outcome{0.226, 5e5}, outcome{13.27, 50}},
}

var table2 = []row{
	{"Rosenbrock", rosenbrock, -2048, 2048, outcome{1.594e7, 10679}, outcome{1.629e10, 5e7}, outcome{3.884e7, 23291850}},
	{"Griewank", griewank, -100, 100, outcome{58.78, 8734}, outcome{142.9, 5e7}, outcome{2.267e-3, 6929090}},
	{"Zakharov", zakharov, -5, 10, outcome{9.184e-16, 8902}, outcome{77.11, 5e7}, outcome{8.978e-17, 1021370}},
	{"Sphere", sphere, -5, 5, outcome{1.2e-15, 8679}, outcome{2.637, 5e7}, outcome{8.943e-17, 973750}},
	{"Alpine", alpine, -10, 10, outcome{9.49e-12, 15196}, outcome{4.021, 5e7}, outcome{9.272e-17, 1867830}},
}

func square(x float64) float64 { return x * x }

func alpine(x []float64) (sum float64) {
	for _, v := range x {
		sum += math.Abs(float64(v*math.Sin(v)) + float64(0.1*v))
	}
	return sum
}

func griewank(x []float64) float64 {
	product := 1.0
	for i, v := range x {
		product *= math.Cos(v / math.Sqrt(float64(i+1)))
	}
	return 1 + sphere(x)/200 - product
}

// goldsteinPrice is the standard form. The paper's appendix misprints two of its terms.
func goldsteinPrice(v []float64) float64 {
	x, y := v[0], v[1]
	return float64((1+float64(square(x+y+1)*(19-float64(14*x)+float64(3*x*x)-float64(14*y)+float64(6*x*y)+float64(3*y*y))))*
		(30+float64(square(float64(2*x)-float64(3*y))*(18-float64(32*x)+float64(12*x*x)+float64(48*y)-float64(36*x*y)+float64(27*y*y))))) - 3
}

func bohachevsky(x []float64) float64 {
	return float64(x[0]*x[0]) + float64(2*x[1]*x[1]) - float64(0.3*math.Cos(2*math.Pi*x[0])) - float64(0.4*math.Cos(4*math.Pi*x[1])) + 0.7
}

func booth(x []float64) float64 {
	return float64(square(x[0]+2*x[1]-7)) + float64(square(2*x[0]+x[1]-5))
}

// chichinadze's minimum is printed to four decimals, which leaves an error of 3.8e-5 at best.
func chichinadze(v []float64) float64 {
	x, y := v[0], v[1]
	return float64(x*x) - float64(12*x) + 11 + float64(10*math.Cos(math.Pi*x/2)) + float64(8*math.Sin(5*math.Pi*x)) -
		float64(math.Sqrt(0.2)*math.Exp(-0.5*square(y-0.5))) + 43.3159
}

func rosenbrock(x []float64) (sum float64) {
	for i, next := range x[1:] {
		sum += float64(square(1-x[i])) + float64(100*square(next-float64(x[i]*x[i])))
	}
	return sum
}

func zakharov(x []float64) float64 {
	weighted := 0.0
	for i, v := range x {
		weighted += float64(0.5 * float64(i+1) * v)
	}
	return float64(sphere(x)) + float64(square(weighted)) + float64(square(square(weighted)))
}

func sphere(x []float64) (sum float64) {
	for _, v := range x {
		sum += float64(v * v)
	}
	return sum
}
