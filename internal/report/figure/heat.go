package figure

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"sort"
)

const (
	heatWidth  = 800
	heatHeight = 500
	heatShades = 256
)

// heat paints a Heat layer as a PNG of the whole frame, on which cells may be of any width.
func (fr frame) heat(layer Layer) []byte {
	peak := 0.0
	for _, column := range layer.Z {
		for _, z := range column {
			if finite(z) {
				peak = max(peak, z)
			}
		}
	}
	picture := image.NewPaletted(image.Rect(0, 0, heatWidth, heatHeight), blues())
	rows := nearest(fr.y, layer.Y, heatHeight)
	for px, i := range nearest(fr.x, layer.X, heatWidth) {
		for py, j := range rows {
			if i >= 0 && j >= 0 && i < len(layer.Z) {
				picture.SetColorIndex(px, heatHeight-1-py, uint8((heatShades-1)*clamped(at(layer.Z[i], j)/peak)))
			}
		}
	}
	var encoded bytes.Buffer
	_ = png.Encode(&encoded, picture) // The picture is valid, and a Buffer cannot fail.
	return encoded.Bytes()
}

// nearest gives the index of the centre nearest to each pixel, or -1 beyond the outermost cells.
func nearest(s scale, centres []float64, pixels int) []int {
	n, indices := len(centres), make([]int, pixels)
	place := func(i int) float64 { return s.place(centres[i]) }
	for pixel := range indices {
		p := (float64(pixel) + 0.5) / float64(pixels)
		indices[pixel] = sort.Search(n-1, func(i int) bool { return p < (place(i)+place(i+1))/2 })
		if n == 0 || n > 1 && (p < 1.5*place(0)-place(1)/2 || p > 1.5*place(n-1)-place(n-2)/2) {
			indices[pixel] = -1
		}
	}
	return indices
}

// blues darkens steadily from white, so that it reads the same in grey.
func blues() color.Palette {
	shades := make(color.Palette, heatShades)
	for i := range shades {
		light := 1 - float64(i)/(heatShades-1)
		shades[i] = color.RGBA{uint8(255 * math.Pow(light, 1.8)), uint8(45 + 210*light), uint8(100 + 155*math.Pow(light, 0.6)), 255}
	}
	return shades
}
