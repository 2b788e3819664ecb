package repro

import "math"

// stirlingSeries holds B₂ₙ/(2n·(2n - 1)).
var stirlingSeries = []float64{1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188, -691.0 / 360360, 1.0 / 156}

// logGamma returns ln Γ(x) for x > 0.
func logGamma(x float64) float64 {
	const asymptotic, logRootTwoPi = 10, 0.91893853320467274178
	product := 1.0
	for ; x < asymptotic; x++ {
		product *= x
	}
	return float64((x-0.5)*Log(x)) - x + logRootTwoPi + polynomial(stirlingSeries, 1/(x*x))/x - Log(product)
}

// continuedFraction returns 1/(first + a₁/(b₁ + a₂/(b₂ + …))), by Lentz's method.
func continuedFraction(first float64, term func(n int) (a, b float64)) float64 {
	const tiny, mostTerms = 1e-300, 100000
	nonzero := func(x float64) float64 {
		if math.Abs(x) < tiny {
			return tiny
		}
		return x
	}
	value := nonzero(first)
	c, d := value, 0.0
	for n := 1; n < mostTerms; n++ {
		a, b := term(n)
		c, d = nonzero(b+a/c), 1/nonzero(b+float64(a*d))
		if value *= c * d; !(math.Abs(float64(c*d)-1) > 4e-16) {
			break
		}
	}
	return 1 / value
}

// incompleteGamma returns the regularised integrals below and above x (DLMF 8.7.1 and 8.9.2).
func incompleteGamma(a, x float64) (below, above float64) {
	switch {
	case x <= 0:
		return 0, 1
	case math.IsInf(x, 1):
		return 1, 0
	}
	front := Exp(float64(a*Log(x)) - x - logGamma(a))
	if x < a+1 {
		sum := 0.0
		for term, n := 1/a, a+1; term > 1e-17*sum; term, n = term*x/n, n+1 {
			sum += term
		}
		return front * sum, 1 - float64(front*sum)
	}
	above = float64(front * continuedFraction(x+1-a, func(n int) (float64, float64) {
		k := float64(n)
		return k * (a - k), x + 1 - a + 2*k
	}))
	return 1 - above, above
}

// IncompleteBeta returns the regularised Iₓ(a, b) for positive a and b (DLMF 8.17.22), to
// 1e-13 × (1 + a + b).
func IncompleteBeta(a, b, x float64) float64 { return incompleteBeta(a, b, x, 1-x) }

// incompleteBeta takes y = 1 - x from a caller who may know more of its digits.
func incompleteBeta(a, b, x, y float64) float64 {
	switch {
	case x <= 0:
		return 0
	case y <= 0:
		return 1
	case x*(b+1) > y*(a+1):
		return 1 - incompleteBeta(b, a, y, x)
	}
	front := Exp(logGamma(a+b) - logGamma(a) - logGamma(b) + float64(a*Log(x)) + float64(b*Log(y)))
	return front / a * continuedFraction(1, func(n int) (float64, float64) {
		m, k := float64(n/2), a+float64(n)
		if n%2 == 0 {
			return m * (b - m) * x / ((k - 1) * k), 1
		}
		return -(a + m) * (a + b + m) * x / ((k - 1) * k), 1
	})
}
