package hdf5

import "strings"

// attributes returns an object's attributes, unparsed.
func (o object) attributes() []*cursor {
	messages := o.all(messageAttribute)
	if o.has(messageAttributeInfo) {
		const orderSize, idSize, isShared = 2, 8, 1 << 1
		o.file.walkDense(o.get(messageAttributeInfo), orderSize, func(heap fractalHeap, record *cursor) {
			if id := o.file.over(record.bytes(idSize)); record.int(1)&isShared == 0 {
				if m, ok := heap.get(id); ok {
					messages = append(messages, m)
				}
			}
		})
	}
	return messages
}

// texts returns the strings of the named attribute, or nil if there is none or it holds no text.
func (o object) texts(name string) []string {
	for _, c := range o.attributes() {
		version, sharedParts := c.int(1), c.int(1)
		nameSize, typeSize, spaceSize := c.int(2), c.int(2), c.int(2)
		if version >= 3 {
			c.skip(1) // character set
		}
		field := func(size int) *cursor {
			data := c.bytes(size)
			if version == 1 {
				c.skip(padding(size))
			}
			return o.file.over(data)
		}
		if field(nameSize).text() == name && sharedParts == 0 {
			return readTexts(parseDatatype(field(typeSize)), parseDataspace(field(spaceSize)), c)
		}
	}
	return nil
}

func readTexts(t datatype, shape []uint64, c *cursor) []string {
	count := product(shape...)
	if count > maxRank || (t.class != classString && !t.variableString) {
		return nil
	}
	texts := make([]string, count)
	for i := range texts {
		data := c.bytes(t.size)
		if t.variableString {
			data = c.file.globalObject(c.file.over(data))
		}
		text, _, _ := strings.Cut(string(data), "\x00")
		texts[i] = strings.TrimSpace(text)
	}
	return texts
}
