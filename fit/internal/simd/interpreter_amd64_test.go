//go:build !purego

package simd

import (
	"cmp"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// interpreter runs the generated assembly from its text, so that a processor without AVX-512 can
// still test it. Unlike a processor, it stops at any access outside the arguments.
type interpreter struct {
	t       *testing.T
	program [][]string
	labels  map[string]int

	scalars map[string]int // registers and arguments
	vectors [32][8]float64
	sign    int   // of the last comparison or difference
	slices  []any // slice n is at address n<<32
}

var address = regexp.MustCompile(`^(-?\d*)\((\w+)\)(?:\((\w+)\*(\d)\))?$`)

func interpret(t *testing.T, function string) *interpreter {
	text, err := os.ReadFile("kernels_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	_, body, _ := strings.Cut(string(text), "TEXT ·"+function+"(SB)")
	body, _, _ = strings.Cut(body, "// func")
	m := &interpreter{t: t, labels: map[string]int{}}
	for _, line := range strings.Split(strings.ReplaceAll(body, ",", ""), "\n")[1:] {
		if label, ok := strings.CutSuffix(line, ":"); ok {
			m.labels[label] = len(m.program)
		} else if line != "" {
			m.program = append(m.program, strings.Fields(line))
		}
	}
	return m
}

func (m *interpreter) call(args ...any) {
	m.scalars, m.slices = map[string]int{}, []any{nil, make([]float64, 8)}
	m.scalars["SP"] = 1 << 32
	for i, arg := range args {
		value, isInt := arg.(int)
		if number, isFloat := arg.(float64); isFloat {
			value = int(math.Float64bits(number))
		} else if !isInt {
			value = len(m.slices) << 32
			m.slices = append(m.slices, arg)
		}
		m.scalars[strconv.Itoa(8*i)+"(FP)"] = value
	}
	for i := range m.vectors {
		m.vectors[i] = [8]float64(slices.Repeat([]float64{math.NaN()}, 8))
	}
	for next := 0; m.program[next][0] != "RET"; {
		op, operands := m.program[next][0], m.program[next][1:]
		next++
		taken, isJump := map[string]bool{
			"JMP": true, "JE": m.sign == 0, "JZ": m.sign == 0, "JNZ": m.sign != 0, "JL": m.sign < 0, "JG": m.sign > 0,
			"JGE": m.sign >= 0, "JLS": m.sign <= 0,
		}[op]
		switch {
		case taken:
			next = m.labels[operands[0]]
		case op == "VZEROUPPER" || isJump:
		case op[0] == 'V':
			m.vectorStep(op, operands)
		default:
			m.scalarStep(op, operands[0], operands[len(operands)-1])
		}
	}
}

func (m *interpreter) scalarStep(op, from, to string) {
	name := scalarName(to)
	switch op {
	case "MOVQ":
		if place := address.FindStringSubmatch(to); place != nil && !strings.HasSuffix(to, "(FP)") {
			m.vector(to, 1)[0] = math.Float64frombits(uint64(m.scalar(from)))
		} else {
			m.scalars[name] = m.scalar(from)
		}
		return
	case "CMOVQLT":
		if m.sign < 0 {
			m.scalars[name] = m.scalar(from)
		}
		return
	case "LEAQ":
		m.scalars[name] = m.address(from)
		return
	case "CMPQ":
		m.sign = m.scalar(from) - m.scalar(to)
		return
	case "TESTQ":
		m.sign = m.scalar(from) & m.scalar(to)
		return
	case "ANDQ":
		m.scalars[name] &= m.scalar(from)
	case "ORQ":
		m.scalars[name] |= m.scalar(from)
	case "SHRQ":
		m.scalars[name] >>= m.scalar(from)
	case "INCQ":
		m.scalars[name]++
	case "ADDQ":
		m.scalars[name] += m.scalar(from)
	case "SUBQ":
		m.scalars[name] -= m.scalar(from)
	case "IMULQ":
		m.scalars[name] *= m.scalar(from)
	case "SHLQ":
		m.scalars[name] <<= m.scalar(from)
	case "DECQ":
		m.scalars[name]--
	default:
		m.t.Fatalf("unknown instruction %s", op)
	}
	m.sign = m.scalars[name]
}

// arithmetic takes one lane of the second operand, of the first, and of the destination.
var arithmetic = map[string]func(a, b, to float64) float64{
	"VXOR":       func(a, b, _ float64) float64 { return math.Float64frombits(math.Float64bits(a) ^ math.Float64bits(b)) },
	"VPADDQ":     func(a, b, _ float64) float64 { return math.Float64frombits(math.Float64bits(a) + math.Float64bits(b)) },
	"VADD":       func(a, b, _ float64) float64 { return a + b },
	"VSUB":       func(a, b, _ float64) float64 { return a - b },
	"VMUL":       func(a, b, _ float64) float64 { return a * b },
	"VDIV":       func(a, b, _ float64) float64 { return a / b },
	"VMAX":       func(a, b, _ float64) float64 { return max(a, b) },
	"VMIN":       func(a, b, _ float64) float64 { return min(a, b) },
	"VSQRT":      func(_, b, _ float64) float64 { return math.Sqrt(b) },
	"VFMADD213":  func(a, b, to float64) float64 { return math.FMA(a, to, b) },
	"VFMADD231":  func(a, b, to float64) float64 { return math.FMA(a, b, to) },
	"VFNMADD231": func(a, b, to float64) float64 { return math.FMA(-a, b, to) },
}

func (m *interpreter) vectorStep(op string, operands []string) {
	to := operands[len(operands)-1]
	lanes := max(lanesOf(to), lanesOf(operands[0]))
	in := func(i int) []float64 { return m.vector(operands[i], lanes) }
	var result []float64
	eachLane := func(value func(a, b []float64, i int) float64) {
		for i, a, b := 0, in(1), in(0); i < lanes; i++ {
			result = append(result, value(a, b, i))
		}
	}
	switch op {
	case "VMOVUPD", "VMOVAPD":
		result = in(0)
	case "VMOVSD":
		result = m.vector(operands[0], 1)
	case "VMOVQ":
		result = []float64{math.Float64frombits(uint64(m.scalar(operands[0])))}
	case "VUCOMISD":
		m.sign = cmp.Compare(m.vector(to, 1)[0], m.vector(operands[0], 1)[0])
		return
	case "VBROADCASTSD":
		result = slices.Repeat(m.vector(operands[0], 1), lanes)
	case "VBROADCASTF64X4":
		result = slices.Repeat(m.vector(operands[0], 4), 2)
	case "VINSERTF64X4", "VINSERTF128":
		result = slices.Clone(in(2))
		copy(result[lanes/2*m.scalar(operands[0]):], m.vector(operands[1], lanes/2))
	case "VEXTRACTF64X4", "VEXTRACTF128":
		result = m.vector(operands[1], 2*lanes)[lanes*m.scalar(operands[0]):][:lanes]
	case "VPSLLQ":
		for _, value := range in(1) {
			result = append(result, math.Float64frombits(math.Float64bits(value)<<m.scalar(operands[0])))
		}
	case "VUNPCKLPD":
		eachLane(func(a, b []float64, i int) float64 { return [][]float64{a, b}[i%2][i&^1] })
	case "VUNPCKHPD":
		eachLane(func(a, b []float64, i int) float64 { return [][]float64{a, b}[i%2][i|1] })
	default:
		do := arithmetic[strings.TrimSuffix(strings.TrimSuffix(op, "PD"), "SD")]
		if do == nil {
			m.t.Fatalf("unknown instruction %s", op)
		}
		if strings.HasSuffix(op, "SD") {
			lanes = 1
		}
		eachLane(func(a, b []float64, i int) float64 { return do(a[i], b[i], in(2)[i]) })
	}
	if lanesOf(to) > 0 { // writing part of a register clears the rest
		result = slices.Concat(result, make([]float64, 8-len(result)))
	}
	copy(m.vector(to, len(result)), result)
}

// lanesOf gives the width of a vector register, and 0 for any other operand.
func lanesOf(operand string) int {
	return map[byte]int{'X': 2, 'Y': 4, 'Z': 8}[operand[0]]
}

// scalarName reduces an argument such as "cols+56(FP)" to its offset.
func scalarName(operand string) string { return operand[strings.Index(operand, "+")+1:] }

func (m *interpreter) number(text string) int {
	value, err := strconv.ParseInt(text, 0, 64)
	if err != nil && text != "" {
		m.t.Fatal(err)
	}
	return int(value)
}

func (m *interpreter) scalar(operand string) int {
	if operand[0] == '$' {
		return m.number(operand[1:])
	}
	if value, ok := m.scalars[scalarName(operand)]; ok {
		return value
	}
	at := m.address(operand)
	if whole, ok := m.slices[at>>32].([]int); ok {
		return whole[uint32(at)/8]
	}
	return int(math.Float64bits(m.vector(operand, 1)[0]))
}

func (m *interpreter) address(operand string) int {
	parts := address.FindStringSubmatch(operand)
	return m.number(parts[1]) + m.scalars[parts[2]] + m.scalars[parts[3]]*m.number(parts[4])
}

func (m *interpreter) vector(operand string, lanes int) []float64 {
	if lanesOf(operand) > 0 {
		return m.vectors[m.number(operand[1:])][:lanes]
	}
	if strings.HasSuffix(operand, "(FP)") {
		return []float64{math.Float64frombits(uint64(m.scalar(operand)))}
	}
	at := m.address(operand)
	return slices.Clip(m.slices[at>>32].([]float64))[uint32(at)/8:][:lanes]
}
