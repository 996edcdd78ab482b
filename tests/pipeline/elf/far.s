	.text
	brasl	%r14,FAR
